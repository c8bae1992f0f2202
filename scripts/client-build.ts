import type { BuildOptions } from 'esbuild';

export const clientExports = { client: 'client/src/index.ts', react: 'client/src/react.ts' };

/** Built apart from the server and without chunks, so that no Node code can reach a browser through them. */
export const clientBuild = {
  entryPoints: clientExports,
  outdir: 'dist',
  bundle: true,
  format: 'esm',
  platform: 'browser',
  target: 'es2020',
  external: ['socket.io-client', 'react'],
} satisfies BuildOptions;
