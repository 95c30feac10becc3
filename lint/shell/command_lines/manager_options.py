"""Hold each manager's options, as its own source or help lists them, over all known releases."""

from lclint.shell.options import Flag, Grammar, names

_NPM_VALUED = """
    _auth access allow-directory allow-file allow-git allow-remote allow-scripts also
    audit-level auth-type before ca cache cache-lock-retries cache-lock-stale cache-lock-wait
    cache-max cache-min cafile call cert ci-name cidr cpu depth diff diff-dst-prefix
    diff-src-prefix diff-unified edit-dir editor expect-result-count expires extension-file
    fetch-retries fetch-retry-factor fetch-retry-maxtimeout fetch-retry-mintimeout fetch-timeout
    git global-ignore-file globalconfig group heading https-proxy include init-author-email
    init-author-name init-author-url init-license init-module init-type init-version
    init.author.email init.author.name init.author.url init.license init.module init.version
    install-strategy key libc local-address location lockfile-version loglevel logs-dir logs-max
    logstream maxsockets message metrics-registry min-release-age min-release-age-exclude name
    node-gyp node-options node-version noproxy npm-version omit onload-script only orgs
    orgs-permission os otp pack-destination package packages packages-and-scopes-permission
    password patches-dir prefix preid provenance-file proxy registry replace-registry-host
    save-prefix sbom-format sbom-type scope scopes script-shell scripts-prepend-node-path
    searchexclude searchlimit searchopts searchstaleness shell sso-poll-frequency sso-type tag
    tag-version-prefix tmp to token-description umask user user-agent userconfig viewer which
    workspace
    """
_NPM_SWITCHES = """
    _exit all allow-same-version allow-scripts-pending allow-scripts-pin allow-unused-patches
    always-auth audit bin-links browser bypass-2fa color commit-hooks
    dangerously-allow-all-scripts description dev diff-ignore-all-space diff-name-only
    diff-no-prefix diff-text dry-run engine-strict expect-results force foreground-scripts
    format-package-lock fund git-tag-version global global-style ham-it-up if-present
    ignore-existing ignore-extension ignore-patch-failures ignore-prepublish ignore-scripts
    include-attestations include-staged include-workspace-root init-private install-links json
    keep-edit-dir legacy-bundling legacy-peer-deps link long offline
    omit-lockfile-registry-resolved optional package-lock package-lock-only packages-all
    parseable prefer-dedupe prefer-offline prefer-online production progress provenance
    read-only rebuild-bundle rollback save save-bundle save-dev save-exact save-optional
    save-peer save-prod send-metrics shrinkwrap sign-git-commit sign-git-tag
    strict-allow-scripts strict-npmrc strict-peer-deps strict-ssl timing unicode unsafe-perm
    update-notifier usage version versions workspaces workspaces-update yes
    """
_DROPPED_BY_NPM_12 = names("""
    _exit always-auth cache-lock-retries cache-lock-stale cache-lock-wait ci-name group
    ham-it-up ignore-prepublish logstream metrics-registry node-version npm-version
    onload-script rollback scripts-prepend-node-path send-metrics shrinkwrap sso-poll-frequency
    sso-type tmp unsafe-perm user
    """)
NPM = Grammar(
    _NPM_VALUED,
    _NPM_SWITCHES,
    """
    a=all B=save-bundle c=call C=prefix d=loglevel:info D=save-dev dd=loglevel:verbose
    ddd=loglevel:silly desc=description E=save-exact enjoy-by=before f=force g=global h=usage
    H=usage help=usage iwr=include-workspace-root l=long L=location local=global:false m=message
    n=yes:false no=yes:false O=save-optional p=parseable P=save-prod porcelain=parseable
    q=loglevel:warn quiet=loglevel:warn readonly=read-only reg=registry s=loglevel:silent S=save
    silent=loglevel:silent v=version verbose=loglevel:verbose w=workspace ws=workspaces y=yes
    """,
    abbreviates=True,
)
NPX = Grammar(
    _NPM_VALUED + "npm node-arg",
    _NPM_SWITCHES + "always-spawn bun ignore-existing install quiet silent",
    "c=call no=yes:false p=package q=quiet s=silent w=workspace ws=workspaces y=yes",
)

# pnpm also takes npm's settings.
_PNPM_VALUED = """
    allow-build browser bump cache-dir catalog-mode changed-files-ignore-pattern
    child-concurrency config-dir dir dlx-cache-max-age entry env-file fetch-min-speed-ki-bps
    fetch-warn-timeout-ms fetching-concurrency filter filter-prod format git-shallow-hosts
    global-bin-dir global-dir global-path global-pnpmfile global-virtual-store-dir hoist-pattern
    hoisting-limits http-proxy ignore lockfile-dir lockfile-directory max-tarball-unpacked-size
    merge-git-branch-lockfiles-branch-pattern minimum-release-age minimum-release-age-exclude
    modules-cache-max-age modules-dir network-concurrency new-version no-proxy node-linker
    node-package-map-type npm-path npmrc-auth-file only-built-dependencies out output-dir
    output-name pack-gzip-level package-import-method peers-suffix-max-length pm-on-fail
    pnpmfile pnpr-server port protocol public-hoist-pattern publication-name publish-branch
    publish-wait-timeout reporter resolution-mode resume-from runtime-on-fail save-catalog-name
    search-limit state-dir store-dir summary sync-injected-deps-after-scripts target
    test-pattern trust-policy trust-policy-exclude trust-policy-ignore-after use-node-version
    virtual-store-dir virtual-store-dir-max-length virtual-store-type workspace-concurrency
    workspace-packages
    """
_PNPM_SWITCHES = """
    aggregate-output auto-dedupe auto-install-peers background bail bare batch benchmark
    block-exotic-subdeps changeset check ci compatible config dangerously-allow-all-builds
    dedupe-direct-deps dedupe-injected-deps dedupe-peer-dependents dedupe-peers deploy-all-files
    disallow-workspace-cycles embed-readme enable-global-virtual-store enable-modules-dir
    enable-pre-post-scripts exclude-links-from-lockfile extend-node-path fail-if-no-match fix
    fix-lockfile force-ignores-platform force-legacy-deploy frozen-lockfile frozen-store
    git-branch-lockfile git-checks help hoist hoist-workspace-packages ignore-compatibility-db
    ignore-dep-scripts ignore-manifest-check ignore-pnpmfile ignore-registry-errors
    ignore-stop-requests ignore-unfixable ignore-upload-requests ignore-workspace
    ignore-workspace-cycles ignore-workspace-root-check include-github-actions
    init-package-manager inject-workspace-packages interactive latest legacy
    legacy-dir-filtering link-workspace-packages lockfile lockfile-include-tarball-url
    lockfile-only manage-package-manager-versions merge-git-branch-lockfiles
    minimum-release-age-ignore-missing-time minimum-release-age-strict
    node-experimental-package-map optimistic-repeat-install package-manager-strict
    package-manager-strict-version parallel patches peer pending prefer-frozen-lockfile
    prefer-symlinked-executables prefer-workspace-packages preserve-absolute-paths prod
    recursive recursive-install registry-supports-time-field release-notes remote report-summary
    reporter-hide-prefix resolve-peers-from-workspace-root reverse runtime save-build
    save-catalog save-types save-workspace-protocol sequential shamefully-flatten
    shamefully-hoist shared-workspace-lockfile shell-emulator shell-mode side-effects-cache
    side-effects-cache-readonly skip-manifest-obfuscation sort stream strict-dep-builds
    strict-peer-dependencies strict-store-pkg-content-check symlink table tilde trust-lockfile
    update-checksums use-beta-cli use-running-store-server use-stderr use-store-server
    verify-deps-before-run verify-store-integrity virtual-store-only workspace workspace-root
    """
PNPM = Grammar(
    " ".join(names(_NPM_VALUED + _PNPM_VALUED) - {"workspace"}),
    _NPM_SWITCHES + _PNPM_SWITCHES + "workspace help silent prod verbose quiet",
    """
    c=shell-mode C=dir d=save-dev D=save-dev E=save-exact f=force F=filter g=global h=help
    i=interactive L=latest m=message O=save-optional P=prod r=recursive s=silent S=save v=version
    w=workspace-root y=yes
    """,
)

YARN = Grammar(
    """
    access branch cache-folder cwd environment filename global-folder https-proxy link-folder
    message mode modules-folder mutex network-concurrency network-timeout new-version otp out
    package preferred-cache-folder preid proxy registry require tag use-yarnrc
    """,
    """
    all audit bin-links binaries-only cached caret check-cache check-files check-resolutions
    commit-hooks default-rc deferred dev disable-pnp dry-run emoji enable-pnp exact fixed flat focus
    force frozen-lockfile git-tag-version har help ignore-engines ignore-optional ignore-platform
    ignore-scripts ignore-workspace-root-check immediate immutable immutable-cache inline-builds
    inspect inspect-brk install-if-needed interactive json latest link-duplicates lockfile major
    minor node-version-check non-interactive offline optional patch peer pnp prefer-dev
    prefer-offline premajor preminor prepatch prerelease prod production progress provenance
    pure-lockfile quiet refresh-lockfile scripts-prepend-node-path silent skip-builds
    skip-integrity-check staged strict-semver tilde tolerate-republish top-level update-checksums
    verbose version if-present
    """,  # the last is npm's, and is listed so that its refusal is certain
    """
    A=all B=binaries-only C=caret D=dev E=exact f=filename h=help i=interactive O=optional o=out
    p=package P=peer q=quiet s=silent T=top-level v=version W=ignore-workspace-root-check
    """,
)
FOREACH = Grammar(
    "exclude from include jobs",
    """
    all dry-run interlaced parallel private recursive since topological topological-dev verbose
    worktree
    """,
    """
    A=all i=interlaced j=jobs n=dry-run p=parallel R=recursive t=topological v=verbose W=worktree
    """,
)

_BUN_VALUED = """
    access auth-type backend ca cache-dir cafile catalog concurrent-scripts conditions
    console-depth cpu cpu-prof-dir cpu-prof-interval cpu-prof-name cron-period cron-title cwd
    define depth disable-warning dns-result-order drop elide-lines eval extension-order feature
    fetch-preconnect filter gzip-level heap-prof-dir heap-prof-interval heap-prof-name import
    jsx-factory jsx-fragment jsx-import-source jsx-runtime libc linker loader main-fields
    max-http-header-size minimum-release-age minimum-release-age-excludes network-concurrency
    omit os otp package port preload print redirect-warnings registry require shell tag title
    tsconfig-override unhandled-rejections user-agent watch-kill-signal
    """
_BUN_SWITCHES = """
    addons analyze bun cache check clear-screen config cpu-prof cpu-prof-md deprecation dev
    dry-run env-file exact exit-on-error experimental-http2-fetch experimental-http3-fetch
    experimental-stream-iter expose-gc ffi-cc force frozen-lockfile global heap-prof
    heap-prof-md help hot if-present ignore-dce-annotations ignore-scripts insecure-http-parser
    inspect inspect-brk inspect-wait install interactive jsx-side-effects latest lockfile-only
    macros offline only-missing optional orphans parallel peer pending-deprecation prefer-latest
    prefer-offline preserve-symlinks preserve-symlinks-main prod production progress quiet
    recursive redis-preconnect revision save save-prod save-text-lockfile sequential silent smol
    sql-preconnect summary throw-deprecation tls-max-v1.2 tls-max-v1.3 tls-min-v1.0 tls-min-v1.1
    tls-min-v1.2 tls-min-v1.3 tolerate-republish trace-deprecation trace-warnings trust
    use-bundled-ca use-openssl-ca use-system-ca verbose verify version warnings watch workspaces
    yarn zero-fill-buffers
    """
BUN = Grammar(
    _BUN_VALUED,
    _BUN_SWITCHES,
    """
    b=bun c=config d=dev D=dev e=eval E=exact f=force F=filter g=global h=help i=install
    p=production r=preload v=version y=yarn
    """,
)


def is_unknown_to_npm_12(flag: Flag) -> bool:
    """True if npm 12 refuses the flag. It takes no start of a name for the whole, nor `-ws`."""
    is_dropped = not _DROPPED_BY_NPM_12.isdisjoint(flag.names)
    lacks_dash = flag.written in ("-ws", "-iwr", "-dd", "-ddd")
    return not flag.names or flag.is_abbreviated or is_dropped or lacks_dash
