#!/busybox sh
# The whole initramfs: loads the disk's drivers, and starts the root partition's init.
/busybox mount -t devtmpfs dev /dev
for module in /modules/*; do /busybox insmod "$module"; done
until [ -b /dev/vda2 ]; do /busybox sleep 1; done
/busybox mount -t ext4 /dev/vda2 /new
/busybox mount --move /dev /new/dev
exec /busybox switch_root /new /sbin/init
