import { useMutation } from '@tanstack/react-query';
import { use, useState, type FormEvent, type ReactNode } from 'react';
import { refreshAll } from '../../api/queries.ts';
import { SessionContext } from '../../api/session.ts';
import { Field } from '../../components/field.tsx';
import { CopyButton, Payload } from '../../components/json.tsx';
import { Card, Facts, Section } from '../../components/layout.tsx';
import { Badge, ErrorNotice, Notice } from '../../components/tone.tsx';
import type { Params } from '../../lib/url-state.ts';
import { curlOf, send, urlFor, type Answer, type Call } from './call.ts';
import { exampleOf, fieldsOf, typeOf, type Operation, type Parameter, type Schema } from './operations.ts';

const JSON_TYPE = 'application/json';

function Fields({ title, schema }: { title: string; schema: Schema | undefined }): ReactNode {
  const fields = schema ? fieldsOf(schema) : [];
  if (fields.length === 0) return null;
  return (
    <details>
      <summary>{title}</summary>
      <ul className="lines">
        {fields.map(({ path, type, isRequired, description }) => (
          <li key={path} className="row">
            <code>{path}</code>
            <span className="muted small">
              {type}
              {!isRequired && ', optional'}
            </span>
            {description && <p className="muted small">{description}</p>}
          </li>
        ))}
      </ul>
    </details>
  );
}

interface ParameterProps {
  parameter: Parameter;
  value: string;
  onChange: (value: string) => void;
}

function ParameterField({
  parameter: { name, required, schema },
  value,
  onChange,
}: ParameterProps): ReactNode {
  return (
    <Field label={required ? `${name} (required)` : name}>
      {(id) => (
        <>
          <input
            id={id}
            className="input code"
            required={required}
            autoComplete="off"
            placeholder={schema.default === undefined ? undefined : JSON.stringify(schema.default)}
            value={value}
            onChange={(event) => onChange(event.target.value)}
          />
          <p className="muted small wrap">{schema.description ?? typeOf(schema)}</p>
        </>
      )}
    </Field>
  );
}

function Outcome({
  answer: { status, statusText, tookMs, headers, text, isCut },
}: {
  answer: Answer;
}): ReactNode {
  const verdict = (
    <span className="row" role="status">
      <Badge tone={status < 300 ? 'ok' : status < 500 ? 'warning' : 'critical'}>
        {status} {statusText}
      </Badge>
      <span className="muted small">{tookMs} ms</span>
    </span>
  );
  return (
    <Card title="Answer" actions={verdict}>
      <div className="card-body stack">
        <Payload text={text} label="The answer's body" />
        {isCut && <Notice>This is only the start of the answer. Use the command for all of it.</Notice>}
        <details>
          <summary>Headers</summary>
          <Facts facts={headers} />
        </details>
      </div>
    </Card>
  );
}

export function TryRoute({ operation, secret }: { operation: Operation; secret: string }): ReactNode {
  const { method, path, summary, description, parameters, requestBody, responses } = operation;
  const [bodyType] = Object.keys(requestBody?.content ?? {});
  const bodySchema = requestBody?.content[JSON_TYPE]?.schema;
  const [values, setValues] = useState<Params>({});
  const [text, setText] = useState(() => (bodySchema ? JSON.stringify(exampleOf(bodySchema), null, 2) : ''));
  const csrfToken = use(SessionContext)?.csrf_token ?? '';
  const call: Call = {
    method,
    url: urlFor(operation, values),
    body: bodyType ? { type: bodyType, text } : undefined,
  };
  // The route may have ended or replaced the login.
  const sending = useMutation({
    mutationFn: () => send(call, secret, csrfToken),
    onSuccess: refreshAll,
    gcTime: 0,
  });

  function submit(event: FormEvent): void {
    event.preventDefault();
    sending.mutate();
  }

  return (
    <div className="stack">
      <Card title={`${method} ${path}`}>
        <form className="card-body stack" onSubmit={submit}>
          <p>
            {summary}. <span className="muted">{description}</span>
          </p>
          {parameters.length > 0 && (
            <div className="api-parameters">
              {parameters.map((parameter) => (
                <ParameterField
                  key={parameter.name}
                  parameter={parameter}
                  value={values[parameter.name] ?? ''}
                  onChange={(value) => setValues({ ...values, [parameter.name]: value })}
                />
              ))}
            </div>
          )}
          {bodyType && (
            <Field label={`Body (${bodyType})`}>
              {(id) => (
                <textarea
                  id={id}
                  className="input code"
                  rows={10}
                  spellCheck={false}
                  value={text}
                  onChange={(event) => setText(event.target.value)}
                />
              )}
            </Field>
          )}
          <Fields title="Fields of the body" schema={bodySchema} />
          <Fields
            title="Fields of the answer"
            schema={Object.values(responses)[0]?.content?.[JSON_TYPE]?.schema}
          />
          <Section title="As a command" actions={<CopyButton text={curlOf(call)} label="Copy the command" />}>
            <Payload text={curlOf(call)} label="The command" />
          </Section>
          <div className="row">
            <button className="button primary" disabled={sending.isPending}>
              Send
            </button>
            {method !== 'GET' && <span className="muted small">This acts on the live gateway.</span>}
          </div>
          <ErrorNotice error={sending.error} />
        </form>
      </Card>
      {sending.data && <Outcome answer={sending.data} />}
    </div>
  );
}
