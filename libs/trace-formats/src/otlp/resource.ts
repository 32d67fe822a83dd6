import { buildPart } from '@andon/schemas/trace-builders';
import type { ReceivedPart } from '@andon/schemas/traces';
import type { JsonObject } from '../json.js';
import { Attributes } from './attributes.js';
import { objectOf } from './values.js';

/** A resource is sent once and stored with each of its traces, so its share of them is bounded. */
const maxMetadataLength = 1024;

/** About the machine and not the application. A command line may also hold secrets. */
const machineFacts = /^(?:process|os|telemetry)\./;

function metadataOf(attributes: Attributes): JsonObject {
  const kept: [string, unknown][] = [];
  let room = maxMetadataLength;
  for (const entry of attributes.rest()) {
    const { length } = JSON.stringify(entry);
    if (length > room || machineFacts.test(entry[0])) continue;
    kept.push(entry);
    room -= length;
  }
  return Object.fromEntries(kept);
}

/** What all traces of a resource share. A trace's own input, output and times follow from its spans. */
export function emptyPart(resource: unknown): ReceivedPart {
  const attributes = new Attributes(objectOf(resource, 'resource').attributes);
  const project =
    attributes.label('andon.project', 'openinference.project.name') ?? attributes.label('service.name');
  return buildPart({
    trace_id: '',
    // OpenTelemetry's SDKs make up this name for a service that has none.
    project: project && !project.startsWith('unknown_service') ? project : null,
    environment: attributes.label('deployment.environment.name', 'deployment.environment') ?? null,
    session_id: attributes.label('session.id') ?? null,
    metadata: metadataOf(attributes),
  });
}
