import { json } from 'node:stream/consumers';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { onTestFinished } from 'vitest';
import { freePort, makeCertificates, startApi, waitFor } from '@roomcast/testing';

/** A webhook in Slack's place. `texts` are the messages that it took. */
export async function startChat() {
  const api = await startApi();
  onTestFinished(() => api.stop());
  const chat = {
    options: { alertWebhookUrl: `${api.url}private-path`, alertDelay: 100 },
    status: 200,
    refused: 0,
    texts: [],
    headlines: () => chat.texts.map((text) => text.split('\n')[0]),
    until: (count) => waitFor(() => chat.texts.length >= count, `alert ${count}`, 40_000),
  };
  api.handler = async (request, response) => {
    const { text } = await json(request);
    if (chat.status === 200) chat.texts.push(text);
    else chat.refused++;
    response.writeHead(chat.status).end();
    return true;
  };
  return chat;
}

/** An SMTP server whose one login is `ops` with `p@ss/é`. */
export async function startMailServer(serverOptions = {}) {
  const port = await freePort();
  const { cert, key, caFile } = makeCertificates();
  const inbox = {
    caFile,
    port,
    options: {
      smtpUrl: `smtp://127.0.0.1:${port}`,
      alertFrom: 'roomcast@example.com',
      alertTo: 'ops@example.com, dev@example.com',
      alertDelay: 100,
    },
    isFull: false,
    logins: 0,
    mails: [],
  };
  const server = new SMTPServer({
    cert,
    key,
    authOptional: true,
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 10,
    onAuth({ username, password }, _, done) {
      inbox.logins++;
      done(username === 'ops' && password === 'p@ss/é' ? null : new Error('wrong login'), { user: username });
    },
    async onData(stream, { envelope, secure, user }, done) {
      const { subject, text } = await simpleParser(stream);
      if (inbox.isFull) return done(Object.assign(new Error('no room'), { responseCode: 452 }));
      const to = envelope.rcptTo.map(({ address }) => address);
      inbox.mails.push({ from: envelope.mailFrom.address, to, subject, text, secure, user });
      done();
    },
    ...serverOptions,
  });
  // A client that refuses the certificate hangs up mid-handshake.
  server.on('error', () => {});
  await new Promise((resolve) => server.listen(port, '127.0.0.1', resolve));
  onTestFinished(() => new Promise((resolve) => server.close(resolve)));
  return inbox;
}
