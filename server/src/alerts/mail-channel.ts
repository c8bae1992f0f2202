import { Socket } from 'node:net';
import { unescape } from 'node:querystring';
import type { SMTPTransportOptions } from 'nodemailer/lib/smtp-transport';
import type { Logger } from '../logger.ts';
import type { Settings } from '../settings/index.ts';
import { SEND_TIMEOUT_MS, type Channel } from './channel.ts';

const THIS_MACHINE = /^(localhost|127(\.\d+){3}|::1)$/i;

/** A password leaves this machine only over TLS. A relay on it usually has a self-signed certificate, or none. */
export function smtpOptions(url: string, ca: string | undefined): SMTPTransportOptions {
  const { protocol, hostname, port, username, password } = new URL(url);
  const host = hostname.replace(/^\[|\]$/g, '');
  const secure = protocol === 'smtps:';
  const isLocalRelay = THIS_MACHINE.test(host) && !secure && ca === undefined;
  return {
    host,
    port: Number(port) || (secure ? 465 : 587),
    secure,
    requireTLS: !isLocalRelay && (username !== '' || ca !== undefined),
    tls: { ca, rejectUnauthorized: !isLocalRelay },
    auth: username ? { user: unescape(username), pass: unescape(password) } : undefined,
    dnsTimeout: SEND_TIMEOUT_MS,
    connectionTimeout: SEND_TIMEOUT_MS,
    greetingTimeout: SEND_TIMEOUT_MS,
    socketTimeout: SEND_TIMEOUT_MS,
  };
}

export function mailChannel(url: string, { smtpCa, alertFrom, alertTo }: Settings, logger: Logger): Channel {
  let socket: Socket | undefined;
  return {
    name: 'mail',
    setting: 'ROOMCAST_SMTP_URL',
    async send({ subject, text }) {
      // Loaded late, since most nodes never send a mail.
      const { createTransport } = await import('nodemailer');
      // The transport's own close leaves a connection open, which would hold up a shutdown.
      socket = new Socket();
      const { rejected } = await createTransport({ ...smtpOptions(url, smtpCa), socket }).sendMail({
        from: alertFrom,
        to: alertTo,
        subject,
        text,
        headers: { 'Auto-Submitted': 'auto-generated' },
      });
      if (rejected.length > 0) logger.warn({ rejected }, 'the mail server refused some of ROOMCAST_ALERT_TO');
    },
    close: () => void socket?.destroy(),
  };
}
