import { promisify } from 'node:util';
import zlib from 'node:zlib';

type Unpack = (body: Buffer, options: { maxOutputLength: number }) => Promise<Buffer>;

const gunzip: Unpack = promisify(zlib.gunzip);
const [inflate, inflateRaw] = [promisify(zlib.inflate), promisify(zlib.inflateRaw)];
/** Node has it from 22.15. */
const { zstdDecompress } = zlib as { zstdDecompress?: typeof zlib.gunzip };

const UNPACKERS = new Map<string, Unpack | undefined>([
  ['gzip', gunzip],
  ['x-gzip', gunzip],
  // Some servers leave out zlib's header, whose first byte names the method 8.
  ['deflate', (body, options) => ((body[0]! & 0x0f) === 8 ? inflate : inflateRaw)(body, options)],
  ['br', promisify(zlib.brotliDecompress)],
  ['zstd', zstdDecompress && promisify(zstdDecompress)],
]);

/** Misconfigured servers put a charset or "none" there, and send the body as it is. */
const NO_ENCODING = /^(|identity|none|binary|utf-?8)$/;
const MAX_LAYERS = 3;

export function replyTooLarge(maxBytes: number): Error {
  return new Error(`the reply is over ${maxBytes} bytes (ROOMCAST_MAX_BOOTSTRAP_BYTES)`);
}

/** Undoes a `Content-Encoding`, off the main thread. No step makes more than `maxBytes`. */
export async function unpack(body: Buffer, encoding: string, maxBytes: number): Promise<Buffer> {
  const layers = encoding.toLowerCase().split(/\s*,\s*/);
  if (layers.length > MAX_LAYERS) throw new Error(`the reply has over ${MAX_LAYERS} content encodings`);
  for (const layer of layers.filter((name) => !NO_ENCODING.test(name)).reverse()) {
    const unpacker = UNPACKERS.get(layer);
    const name = JSON.stringify(layer.slice(0, 20));
    try {
      if (!unpacker) throw new Error('this Node has no decoder for it');
      body = await unpacker(body, { maxOutputLength: maxBytes });
    } catch (cause) {
      const { code, message } = cause as NodeJS.ErrnoException;
      if (code === 'ERR_BUFFER_TOO_LARGE') throw replyTooLarge(maxBytes);
      // The label is wrong, as when a proxy has unpacked the body and kept the header.
      if (/^\s*[{[]/.test(body.toString('latin1', 0, 16))) return body;
      throw new Error(`the reply's content encoding ${name} can't be read (${message}); send gzip or none`, {
        cause,
      });
    }
  }
  return body;
}
