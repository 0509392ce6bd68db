#!/usr/bin/env bash
# python.sh MODULE SCRIPT [ARGUMENT...]: runs the script with a Python that has the module. A python3
# of the user's own may not see the distribution's modules.
python=/usr/bin/python3
"$python" -c "import $1" 2>/dev/null || python=python3
exec "$python" -B "${@:2}"
