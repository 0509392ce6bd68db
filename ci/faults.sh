#!/usr/bin/env bash
exec "$(dirname "$0")/measure/run.sh" faults "$@"
