#!/bin/sh
# Inside a test device. At its first start it gets sshd, sudo, and a user who needs a password for sudo.
set -eu
cd /test-device
if [ ! -e ready ]; then
    for deb in debs/*.deb; do
        [ ! -e "$deb" ] || dpkg-deb --fsys-tarfile "$deb" | tar -x --keep-directory-symlink -C /
    done
    id sshd || useradd --system sshd
    useradd --create-home --shell /bin/sh deployer
    echo "deployer:$(cat password)" | chpasswd
    printf 'Defaults !fqdn, !pam_session\ndeployer ALL=(ALL) ALL\n' >/etc/sudoers
    chmod 440 /etc/sudoers
    rm -rf /etc/apt/sources.list /etc/apt/sources.list.d /opt/phayang /etc/phayang
    cp debian.list /etc/apt/sources.list
    touch ready
fi
mkdir /run/sshd
systemctl boot
/usr/sbin/sshd -D -e -f sshd_config &
wait
