#!/bin/sh
# The first process of a test device, in namespaces of its own. Its root is this machine's under an overlay, so what
# it changes goes to $1/changes and nowhere else.
set -eu
cd "$1"
mount -t overlay overlay -o "lowerdir=/,upperdir=$1/changes,workdir=$1/work" root
mount -t proc proc root/proc
mount -t tmpfs -o mode=755 tmpfs root/run
mount -t tmpfs -o mode=755 tmpfs root/dev
for node in null zero urandom; do
    touch "root/dev/$node"
    mount --bind "/dev/$node" "root/dev/$node"
done
exec chroot root env -i PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin sh /test-device/start.sh
