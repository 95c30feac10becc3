from lclint.cli.main import run

run()
