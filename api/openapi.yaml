openapi: 3.1.0
info:
  title: replan
  version: "1"
  summary: Send a fleet's events, and read its plan.
  description: Later releases add fields, kinds and reasons, so tolerate those you do not know.
  license: {name: Apache-2.0, identifier: Apache-2.0}
servers:
  - url: http://127.0.0.1:8080
# A service without --token asks for none.
security: [{}, {bearer: []}, {basic: []}]

paths:
  /v1/fleets:
    get:
      operationId: listFleets
      summary: List the fleets
      responses:
        "200":
          description: Every fleet that has had an event.
          content:
            application/json:
              schema:
                type: object
                required: [fleets]
                properties:
                  fleets:
                    type: array
                    items: {type: object, required: [fleet], properties: {fleet: {type: string}}}
        default: {$ref: "#/components/responses/Error"}

  /v1/fleets/{fleet}/events:
    parameters: [{$ref: "#/components/parameters/Fleet"}]
    post:
      operationId: sendEvents
      summary: Append events, in order
      description: If any is ill-formed, none is appended. The body may have up to 32 MiB.
      parameters:
        - name: wait
          in: query
          description: Answer with the plan that reflects them, or with 202 after 25 seconds.
          schema: {type: boolean, default: false}
        - {name: traceparent, in: header, description: W3C trace context. The revision continues the trace., schema: {type: string}}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              oneOf:
                - $ref: event.schema.json
                - {type: array, minItems: 1, items: {$ref: event.schema.json}}
          application/jsonl:
            schema: {type: string, description: An event on each line.}
      responses:
        "200":
          description: A revision reflects the events.
          content:
            application/json:
              schema:
                type: object
                required: [sequence, plan, rejections]
                properties:
                  sequence: {type: integer, description: That of the last event.}
                  plan: {$ref: plan.schema.json}
                  rejections: {type: array, items: {$ref: rejection.schema.json}}
        "202":
          description: The events are stored.
          content:
            application/json:
              schema:
                type: object
                required: [sequence]
                properties:
                  sequence: {type: integer, description: That of the last event.}
        default: {$ref: "#/components/responses/Error"}

  /v1/fleets/{fleet}/plan:
    parameters: [{$ref: "#/components/parameters/Fleet"}]
    get:
      operationId: getPlan
      summary: Read the current plan
      responses:
        "200":
          description: The plan, uncut, with its routes.
          content:
            application/json:
              schema: {$ref: plan.schema.json}
        default: {$ref: "#/components/responses/Error"}

  /v1/fleets/{fleet}/quote:
    parameters: [{$ref: "#/components/parameters/Fleet"}]
    post:
      operationId: quoteOrder
      summary: Ask what an order would add
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "event.schema.json#/definitions/QuotedOrder"}
      responses:
        "200":
          description: The ways to serve it. Nothing has changed.
          content:
            application/json:
              schema: {$ref: quote.schema.json}
        default: {$ref: "#/components/responses/Error"}

  /v1/fleets/{fleet}/updates:
    parameters: [{$ref: "#/components/parameters/Fleet"}]
    get:
      operationId: followUpdates
      summary: Follow the revisions
      responses:
        "200":
          description: Server-sent events, with a comment at least every 15 seconds. The schema is that of each event's data.
          content:
            text/event-stream:
              schema: {$ref: "#/components/schemas/Update"}
        default: {$ref: "#/components/responses/Error"}

  /v1/matrices/{name}:
    parameters:
      - {name: name, in: path, required: true, schema: {type: string, maxLength: 128}}
    put:
      operationId: putMatrix
      summary: Upload a matrix that is too large for one message
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "event.schema.json#/definitions/Matrices"}
      responses:
        "200":
          description: Fleets that are configured from now on can name it.
          content:
            application/json:
              schema:
                type: object
                required: [name, locations]
                properties:
                  name: {type: string}
                  locations: {type: integer}
        default: {$ref: "#/components/responses/Error"}

  /:
    get:
      operationId: dashboard
      summary: Open the dashboard
      responses:
        "200":
          description: The page.
          content: {text/html: {schema: {type: string}}}
        default: {$ref: "#/components/responses/Error"}

  /metrics:
    get:
      operationId: metrics
      summary: Read the metrics
      responses:
        "200":
          description: In the text form of Prometheus.
          content: {text/plain: {schema: {type: string}}}
        default: {$ref: "#/components/responses/Error"}

  /healthz:
    get:
      operationId: health
      summary: Ask whether the process runs
      security: []
      responses:
        "200":
          description: It does.
          content: {text/plain: {schema: {type: string}}}

  /readyz:
    get:
      operationId: readiness
      summary: Ask whether it can plan
      security: []
      responses:
        "200":
          description: It can.
          content: {text/plain: {schema: {type: string}}}
        "503":
          description: It cannot, for the reasons given.
          content: {text/plain: {schema: {type: string}}}

components:
  parameters:
    Fleet:
      name: fleet
      in: path
      required: true
      schema: {type: string, pattern: "^[A-Za-z0-9_-]{1,64}$"}
  responses:
    Error:
      description: A refusal with status 400, 401, 403, 404 or 413, or 503 while a server is down.
      content:
        application/json:
          schema: {$ref: "rejection.schema.json#/definitions/Error"}
  schemas:
    Update:
      description: The first of a connection has routes, and each later one changed_routes.
      allOf: [{$ref: plan.schema.json}]
      properties:
        changed_routes:
          description: Those that differ from the update before. One with no stops has left the plan.
          type: array
          items: {$ref: route.schema.json}
        rejections: {type: array, items: {$ref: rejection.schema.json}}
        latency:
          description: Seconds from the first event that the revision answers being stored to the revision being stored.
          type: number
  securitySchemes:
    bearer: {type: http, scheme: bearer}
    basic: {type: http, scheme: basic, description: "Any name, and the token as the password."}
