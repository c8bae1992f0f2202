import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import {
  awaitStart,
  freePort,
  PROGRAMS,
  requireProgram,
  startProcess,
  tempDir,
  type Program,
} from '@roomcast/testing';
import { nchan } from '../load/dialects.ts';
import { overHttp, SHAPES, type Sender } from '../load/senders.ts';
import type { Server, Surroundings } from './server.ts';

export const NCHAN_MODULE: Program = {
  debianPackage: 'libnginx-mod-nchan',
  candidates: ['/usr/lib/nginx/modules/ngx_nchan_module.so'],
  setting: 'TEST_NCHAN_MODULE',
};

const config = (port: number, apiUrl: string, tls: string): string => `
load_module ${requireProgram(NCHAN_MODULE)};
daemon off;
worker_processes 1;
pid nginx.pid;
error_log stderr notice;
events { worker_connections 19000; multi_accept on; }
http {
  access_log off;
  ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path temp;`).join(' ')}
  keepalive_requests 100000000;
  keepalive_timeout 1h;
  upstream api { server ${new URL(apiUrl).host}; keepalive 500; keepalive_requests 100000000; }
  server {
    listen 127.0.0.1:${port} backlog=4096;
    ${tls}
    location ~ ^/sub/(.+)$ {
      nchan_subscriber websocket;
      nchan_channel_id $1;
      nchan_channel_id_split_delimiter ",";
      nchan_subscriber_first_message newest;
      nchan_authorize_request /auth;
    }
    location ~ ^/pub/(.+)$ {
      nchan_publisher http;
      nchan_channel_id $1;
      nchan_message_buffer_length 5000;
      nchan_message_timeout 10m;
    }
    location = /auth {
      internal;
      proxy_pass http://api/bootstrap/;
      proxy_http_version 1.1;
      proxy_pass_request_body off;
      proxy_set_header Connection "";
      proxy_set_header Content-Length "";
      proxy_set_header X-Real-IP $remote_addr;
    }
  }
}
`;

/** One connection keeps the order. A refused publish needs no check here: the ledger misses its deliveries. */
async function pipelined(port: number): Promise<Sender> {
  const socket = connect({ host: '127.0.0.1', port, noDelay: true }).resume();
  await once(socket, 'connect');
  return {
    publish({ roomNumber, data }) {
      if (socket.writableCorked === 0) {
        socket.cork();
        process.nextTick(() => socket.uncork());
      }
      socket.write(
        `POST /pub/${roomNumber} HTTP/1.1\r\nHost: nchan\r\nContent-Length: ${data.length}\r\n\r\n${data}`,
      );
    },
    close: () => Promise.resolve(socket.destroy()),
  };
}

/** One nginx worker with Nchan. Under TLS its triggers still come in the clear, as the others' do from RabbitMQ. */
export async function startNchan({
  apiUrl,
  entrance,
  certificates,
  onProcess,
}: Surroundings): Promise<Server> {
  const [dir, port, tlsPort] = [tempDir(), await freePort(), await freePort()];
  const tls = certificates
    ? `listen 127.0.0.1:${tlsPort} ssl backlog=4096; ssl_protocols TLSv1.3;
       ssl_certificate ${certificates.certFile}; ssl_certificate_key ${certificates.keyFile};`
    : '';
  writeFileSync(join(dir, 'nginx.conf'), config(port, apiUrl, tls));
  const nginx = startProcess(requireProgram(PROGRAMS.nginx), ['-p', dir, '-c', 'nginx.conf', '-e', 'stderr']);
  const workerPid = (): number => Number(/start worker process (\d+)/.exec(nginx.output())?.[1]);
  await awaitStart(nginx, workerPid, 'nginx');
  onProcess?.(workerPid());

  const sender =
    entrance === 'http'
      ? overHttp(SHAPES.http, port, '', ([trigger]) => [`/pub/${trigger!.roomNumber}`, trigger!.data])
      : await pipelined(port);
  return {
    pid: workerPid(),
    port: certificates ? tlsPort : port,
    ca: certificates?.ca,
    dialect: nchan,
    sender,
    async stop() {
      await sender.close();
      await nginx.kill('SIGTERM');
    },
  };
}
