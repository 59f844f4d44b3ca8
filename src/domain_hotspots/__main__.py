from domain_hotspots._cli import main

main(prog_name="domain-hotspots")
