import { KeyRound } from 'lucide-react';
import { useSession } from '../session/use-session.js';
import { Status } from '../ui/badges.js';
import { LinkButton } from '../ui/button.js';
import { Card } from '../ui/page.js';
import { TextBlock } from '../ui/text-block.js';

const curl = `curl ${location.origin}/v1/check \\
  -H "Authorization: Bearer $ANDON_API_KEY" \\
  -H "Content-Type: application/json" \\
  -d '{"project": "support", "input": "Where is my order?", "output": "It ships today."}'`;

const otlp = `export OTEL_EXPORTER_OTLP_ENDPOINT=${location.origin}
export OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf
export OTEL_EXPORTER_OTLP_HEADERS="Authorization=Bearer%20$ANDON_API_KEY"`;

export function FirstTrace() {
  const { mayChange } = useSession();
  return (
    <Card
      title="Send your first trace"
      description="This page fills in as soon as one arrives."
      actions={<Status tone="warn">Waiting for traces</Status>}
      flush
    >
      <ol className="divided steps">
        <li className="stack tight">
          <h3>Get an API key</h3>
          <p className="muted">
            {mayChange ? 'Create one' : 'Ask an owner for one'}, and put it in <code>ANDON_API_KEY</code>.
          </p>
          {mayChange && (
            <div>
              <LinkButton to="/settings/api-keys" icon={KeyRound}>
                API keys
              </LinkButton>
            </div>
          )}
        </li>
        <li className="stack tight">
          <h3>Send a response to be judged</h3>
          <TextBlock label="From any language" mono copyable>
            {curl}
          </TextBlock>
          <TextBlock label="Or from an application that has OpenTelemetry" mono copyable>
            {otlp}
          </TextBlock>
        </li>
        <li className="stack tight">
          <h3>Or look around with example data</h3>
          <TextBlock label="In the checkout" mono copyable>
            npm run -s andon -- demo
          </TextBlock>
        </li>
      </ol>
    </Card>
  );
}
