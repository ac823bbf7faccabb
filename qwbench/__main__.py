from qwbench.cli.app import program

program()
