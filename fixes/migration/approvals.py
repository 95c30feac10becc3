from lclint.fixes.migration.context import Migration


def carry_approvals(migration: Migration) -> None:
    pass
