import sys

from myograph.cli import main

sys.exit(main())
