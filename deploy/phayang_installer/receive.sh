#!/bin/sh
# Unpacks the bundle on standard input, and runs its installer with the verb given. One runs at a time.
set -eu
umask 022
export PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin LC_ALL=C.UTF-8
mkdir -p /opt/phayang
cd /opt/phayang
exec 9>lock
flock -n 9 || { echo "Waiting for an earlier deploy to finish"; flock 9; }
rm -rf incoming
mkdir -m 700 incoming
tar -xmof - -C incoming
cd incoming
exec /usr/bin/python3 -B -E -s -m phayang_installer "$1"
