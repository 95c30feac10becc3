"""Which managers an image has, and can start."""

import pytest

from lclint.pipelines.model import Pipeline, RunStep
from lclint.pipelines.setups import base_image, setups_in, setups_of_image
from lclint.plan.managers import parse_manager
from lclint.plan.pipeline.managers import has_manager, manager_set_up, node_too_old
from lclint.project.document import Document
from lclint.project.place import Place
from tests.support import lay, manifest, monorepo, steps

PLACE = Place(Document.blank("app", "package.json"))


def image(reference, command="true"):
    step = RunStep(PLACE, command, "/")
    setups = (*setups_of_image(reference, PLACE), *setups_in(step))
    return Pipeline("dockerfile", "", PLACE, (step,), setups=setups, image=reference)


@pytest.mark.parametrize(
    ("reference", "command", "pm", "expected"),
    [
        ("node:24", "true", "yarn@1", True),
        ("node:26", "true", "yarn@1", False),
        ("node:26", "npm i -g yarn", "yarn@1", True),
        ("node:24", "true", "pnpm@11", False),
        ("node:24", "corepack enable", "pnpm@11", True),
        ("node:25", "corepack enable", "pnpm@11", False),
        ("node:25", "npm i -g corepack && corepack enable", "yarn@4", True),
        ("node:24", "corepack enable", "bun@1", False),
        ("oven/bun:1", "true", "bun@1", True),
        ("oven/bun:1", "true", "npm@11", False),
    ],
)
def test_an_image_has_a_manager(reference, command, pm, expected):
    assert has_manager(image(reference, command), parse_manager(pm).manager) == expected


@pytest.mark.parametrize(
    ("reference", "expected"),
    [("node:20", True), ("node:iron", True), ("node:22.11", True), ("node:22", False)],
)
def test_pnpm_11_needs_a_recent_node(reference, expected):
    assert bool(node_too_old(image(reference), parse_manager("pnpm@11").manager)) == expected


def test_a_release_tool_is_not_set_up():
    assert manager_set_up(image("node:24", "corepack enable"), "lerna") is None


def test_yarn_builds_a_root_that_it_is_told_to_focus_on(tmp_path):
    members = {"a": manifest({"postinstall": "x"}, "a")}
    lay(tmp_path, monorepo(members, {"postinstall": "x"}, packageManager="yarn@4.9.0"))
    assert "root postinstall" in steps(tmp_path, "yarn workspaces focus root a")
    assert steps(tmp_path, "yarn workspaces focus a") == ["a postinstall"]


def test_node_26_has_npm_11():
    assert manager_set_up(image("node:26-slim"), "npm").manager.id == "npm@11"


@pytest.mark.parametrize(
    ("reference", "folder"),
    [("php:8-apache", "/var/www/html"), ("php:8-cli", "/"), ("golang:1", "/go"), ("node", "/")],
)
def test_an_image_starts_in_its_own_folder(reference, folder):
    assert base_image(reference).directory == folder
