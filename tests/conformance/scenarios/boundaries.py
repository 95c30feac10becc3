"""The releases on either side of a change inside a major, and the scenarios that show it."""

_CHANGES = {
    ("npm@8.4.1", "npm@8.5.0"): ["workspaces-add-in-member"],
    ("npm@8.13.2", "npm@8.14.0"): ["install", "add"],
    ("npm@11.15.0", "npm@11.16.0"): ["approval-none", "approval-npm-deny"],
    ("yarn@4.13.0", "yarn@4.14.0"): ["consumer-registry", "consumer-git", "approval-none"],
    ("pnpm@9.15.4", "pnpm@9.15.5"): ["install"],
    ("pnpm@10.0.0", "pnpm@10.1.0"): ["install"],
    ("pnpm@10.4.1", "pnpm@10.5.0"): ["approval-pnpm-yaml-only"],
    ("pnpm@10.8.1", "pnpm@10.9.0"): ["approval-pnpm-yaml-all"],
    ("pnpm@10.25.0", "pnpm@10.26.0"): ["approval-pnpm-yaml-builds", "consumer-git", "pack-dry-run"],
    ("pnpm@11.27.1", "pnpm@11.28.0"): [
        "restart-fallback",
        "remove",
        "install-production",
        "approval-pnpm-yaml-builds",
    ],
    ("pnpm@12.5.1", "pnpm@12.6.0", "pnpm@12.7.0"): [
        "remove",
        "install-production",
        "approval-pnpm-yaml-builds",
    ],
    ("pnpm@11.28.12", "pnpm@11.28.13"): ["pack-ignore-scripts"],
    ("pnpm@12.22.0", "pnpm@12.23.0"): ["workspaces-publish-private-member"],
}

BOUNDARIES = {release: names for pair, names in _CHANGES.items() for release in pair}
