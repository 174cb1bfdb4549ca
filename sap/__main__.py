from sap.cli import main

main(prog_name="sap")
