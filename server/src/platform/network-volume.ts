import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

const NETWORK_TYPE =
  /^(nfs4?|cifs|smb3|smbfs|ceph|9p|afs|lustre|gpfs|beegfs|gfs2|ocfs2|davfs|fuse\.(sshfs|glusterfs|ceph(-fuse)?|s3fs|gcsfuse|rclone|juicefs|blobfuse2?))$/;

/** The type of the network file system that holds this real path, by a table in the form of /proc/mounts. */
export function networkTypeIn(mounts: string, path: string): string | undefined {
  let holder = { point: '', type: '' };
  for (const line of mounts.split('\n')) {
    const [, escaped, type] = line.split(' ');
    if (escaped === undefined || type === undefined) continue;
    const point = escaped
      .replace(/\\([0-7]{3})/g, (_, code: string) => String.fromCharCode(parseInt(code, 8)))
      .replace(/\/?$/, '/');
    // Of two mounts on one point, the later hides the earlier.
    if (`${path}/`.startsWith(point) && point.length >= holder.point.length) holder = { point, type };
  }
  return NETWORK_TYPE.test(holder.type) ? holder.type : undefined;
}

/** The kind of network volume that a folder is on, or would be made on. It knows Linux's mounts and Windows' shares. */
export function networkVolumeOf(folder: string): string | undefined {
  let path = resolve(folder);
  while (!existsSync(path) && dirname(path) !== path) path = dirname(path);
  try {
    path = realpathSync.native(path);
    return path.startsWith('\\\\')
      ? 'a Windows share'
      : networkTypeIn(readFileSync('/proc/self/mounts', 'utf8'), path);
  } catch {
    return undefined;
  }
}
