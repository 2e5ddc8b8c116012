from gearvision.cli.start import start

raise SystemExit(start())
