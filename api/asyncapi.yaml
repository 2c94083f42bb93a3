asyncapi: 3.0.0
info:
  title: replan
  version: "1"
  description: >-
    The planner's side of NATS. A revision is its rejections, the routes that changed, and then its plan message.
    Revisions only rise, and a subscriber ignores any that is not above its last on that subject.
    Later releases add fields, kinds and reasons, so tolerate those you do not know.
  license: {name: Apache-2.0}
defaultContentType: application/json
servers:
  local: {host: "127.0.0.1:4222", protocol: nats}

channels:
  events:
    address: replan.events.{fleet}
    description: In the JetStream stream REPLAN_EVENTS. Events apply in stream order.
    parameters: {fleet: {$ref: "#/components/parameters/fleet"}}
    messages:
      event: {headers: {$ref: "#/components/schemas/trace"}, payload: {$ref: event.schema.json}}
  routes:
    address: replan.routes.{fleet}.{period}.{vehicle}
    description: In the stream REPLAN_PLANS. The last message on a subject is the current route.
    parameters:
      fleet: {$ref: "#/components/parameters/fleet"}
      period: {description: A number from 0.}
      vehicle: {description: "Its id, with the bytes outside A-Z, a-z, 0-9, _ and - percent-encoded."}
    messages:
      route: {headers: {$ref: "#/components/schemas/trace"}, payload: {$ref: route.schema.json}}
  plans:
    address: replan.plans.{fleet}
    description: In the stream REPLAN_PLANS. Every event is covered by a plan message.
    parameters: {fleet: {$ref: "#/components/parameters/fleet"}}
    messages:
      plan: {headers: {$ref: "#/components/schemas/trace"}, payload: {$ref: plan.schema.json}}
  rejections:
    address: replan.rejections.{fleet}
    description: In the stream REPLAN_PLANS.
    parameters: {fleet: {$ref: "#/components/parameters/fleet"}}
    messages:
      rejection: {headers: {$ref: "#/components/schemas/trace"}, payload: {$ref: rejection.schema.json}}
  quotes:
    address: replan.quote.{fleet}
    description: Request and reply, in no stream.
    parameters: {fleet: {$ref: "#/components/parameters/fleet"}}
    messages:
      order: {headers: {$ref: "#/components/schemas/trace"}, payload: {$ref: "event.schema.json#/definitions/QuotedOrder"}}
  replies:
    address: null
    description: The reply subject of a request.
    messages:
      quote: {payload: {$ref: quote.schema.json}}
      error: {payload: {$ref: "rejection.schema.json#/definitions/Error"}}

operations:
  applyEvent:
    action: receive
    channel: {$ref: "#/channels/events"}
  publishRoute:
    action: send
    channel: {$ref: "#/channels/routes"}
  publishPlan:
    action: send
    channel: {$ref: "#/channels/plans"}
  publishRejection:
    action: send
    channel: {$ref: "#/channels/rejections"}
  quoteOrder:
    action: receive
    channel: {$ref: "#/channels/quotes"}
    reply:
      channel: {$ref: "#/channels/replies"}

components:
  parameters:
    fleet: {description: "1 to 64 letters, digits, _ or -."}
  schemas:
    trace:
      type: object
      properties:
        traceparent: {type: string, description: W3C trace context. A revision continues the trace of its event.}
