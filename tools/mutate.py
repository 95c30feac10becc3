"""Break the proof of a fix in many small ways, and print each way that no test notices.

The mutants are cosmic-ray's, and one more for each guard and statement, which switches it off.
Each stands in for its module in a forked interpreter, so no file is changed.
"""

import argparse
import ast
import gc
import importlib
import os
import re
import signal
import sys
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any, NamedTuple, TypeGuard

import pytest
from _pytest.runner import runtestprotocol

MODULES = (
    "lclint.engine.lost_work",
    "lclint.engine.verification",
    "lclint.fixes.draft",
    "lclint.plan.comparison",
)
TESTS = ("comparison", "draft", "lost_work", "pipeline_proof", "proof")
SECONDS_FOR_A_TEST = 60
# These turn `==` into `is` or `<=`, or an operation on sets into arithmetic. No one slips that way.
FAR_FETCHED = re.compile(
    r"Operator_(Eq|NotEq|Is|IsNot)_(Lt|Gt)|Operator_(?!Is).*_Is|Operator_Is.*Eq$"
    r"|BinaryOperator_.*_(Add|Mul|Div|FloorDiv|Mod|Pow|.Shift)$"
)


class Mutant(NamedTuple):
    line: int
    change: str
    source: str


def cosmic_ray_mutants(source: str) -> Iterator[Mutant]:
    from cosmic_ray import plugins
    from cosmic_ray.ast import ast_nodes, get_ast
    from cosmic_ray.mutating import mutate_code

    nodes = list(ast_nodes(get_ast(source)))
    for name in plugins.operator_names():
        kind = plugins.get_operator(name)
        if kind.arguments() or FAR_FETCHED.search(name):
            continue
        starts = [start for node in nodes for start, _ in kind().mutation_positions(node)]
        for index, (line, column) in enumerate(starts):
            change = f"{name.removeprefix('core/')} at column {column + 1}"
            yield Mutant(line, change, mutate_code(source, kind(), index))


def switched_off(source: str) -> Iterator[Mutant]:
    lines = source.encode().splitlines(keepends=True)
    for parent in ast.walk(ast.parse(source)):
        for node, text in _neutral_parts(parent):
            head = b"".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
            first, *rest = lines[(node.end_lineno or node.lineno) - 1 :]
            tail = first[node.end_col_offset :] + b"".join(rest)
            change = f"`{ast.unparse(node)}` becomes `{text}`"
            yield Mutant(node.lineno, change, head.decode() + text + tail.decode())


def _neutral_parts(node: ast.AST) -> Iterator[tuple[ast.expr | ast.stmt, str]]:
    if isinstance(node, ast.If):
        yield node.test, "False"
    elif isinstance(node, ast.IfExp):
        yield from ((node.test, text) for text in ("False", "True"))
    elif isinstance(node, ast.comprehension):
        yield from ((each, "True") for each in node.ifs)
    elif isinstance(node, ast.BoolOp):
        yield from ((each, str(isinstance(node.op, ast.And))) for each in node.values)
    elif isinstance(node, ast.Starred) and isinstance(node.ctx, ast.Load):
        yield node.value, "()"
    elif isinstance(node, ast.AugAssign) or _is_call(node):
        yield node, "pass"


def _is_call(node: ast.AST) -> TypeGuard[ast.Expr]:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)


def stand_in(module: ModuleType, source: str) -> None:
    """Run the source as the module, and point all that imported from it at the new definitions."""
    names = {
        id(value): name
        for name, value in vars(module).items()
        if getattr(value, "__module__", None) == module.__name__
    }
    imports = [
        (vars(other), alias, names[id(value)])
        for name, other in list(sys.modules.items())
        if name.startswith(("lclint", "tests"))
        for alias, value in vars(other).items()
        if id(value) in names
    ]
    exec(compile(source, str(module.__file__), "exec"), vars(module))
    for namespace, alias, name in imports:
        namespace[alias] = getattr(module, name)


def passes(test: pytest.Item) -> bool:
    return not any(report.failed for report in runtestprotocol(test, log=False))


def notices(module: ModuleType, source: str, tests: list[pytest.Item]) -> bool:
    """True if a test fails or hangs with the source. The one that fails moves to the front."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            gc.disable()
            stand_in(module, source)
            for test in tests:
                signal.alarm(SECONDS_FOR_A_TEST)
                if not passes(test):
                    os._exit(1)
                os.write(writing, b".")
            os._exit(0)
        finally:
            os._exit(1)
    os.close(writing)
    with open(reading, "rb") as progress:
        passed = len(progress.read())
    if passed < len(tests):
        tests.insert(0, tests.pop(passed))
    return os.waitpid(child, 0)[1] != 0


class Mutation:
    """A pytest plugin that takes the place of the usual run."""

    def __init__(self, names: list[str]) -> None:
        self._modules = {str(each.__file__): each for each in map(importlib.import_module, names)}
        self._reaching: dict[tuple[str, int], list[pytest.Item]] = defaultdict(list)

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        for test in session.items:
            self._note_lines(test)
        gc.freeze()
        warnings.simplefilter("ignore", SyntaxWarning)  # of mutants such as `name is "text"`
        for path, module in self._modules.items():
            source = Path(path).read_text(encoding="utf-8")
            mutants, killed = sorted((*cosmic_ray_mutants(source), *switched_off(source))), 0
            for mutant in mutants:
                if notices(
                    module, mutant.source, self._reaching[path, mutant.line] or session.items
                ):
                    killed += 1
                else:
                    print(f"{os.path.relpath(path)}:{mutant.line}: {mutant.change}", flush=True)
            # Tests that have come to fail by themselves would seem to kill every mutant.
            if notices(module, source, session.items):
                pytest.exit(f"the tests fail with {module.__name__} unchanged", 1)
            print(f"{module.__name__}: {killed} of {len(mutants)} mutants killed", flush=True)
        return True

    def _note_lines(self, test: pytest.Item) -> None:
        reached = set()

        def trace(frame: FrameType, event: str, argument: object) -> Any:
            if frame.f_code.co_filename not in self._modules:
                return None
            reached.add((frame.f_code.co_filename, frame.f_lineno))
            return trace

        sys.settrace(trace)
        has_passed = passes(test)
        sys.settrace(None)
        if not has_passed:
            pytest.exit(f"{test.nodeid} fails without a mutant", 1)
        for place in reached:
            self._reaching[place].append(test)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modules", nargs="*", default=MODULES, help="such as lclint.fixes.draft")
    mutation = Mutation(parser.parse_args().modules)
    paths = [f"tests/engine/test_{name}.py" for name in TESTS]
    options = ["-qs", "--tb=no", "--assert=plain", "-o", "tmp_path_retention_policy=failed"]
    with tempfile.TemporaryDirectory() as folder:
        return pytest.main([*options, f"--basetemp={folder}", *paths], plugins=[mutation])


if __name__ == "__main__":
    sys.exit(main())
