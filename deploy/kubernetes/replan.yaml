apiVersion: apps/v1
kind: Deployment
metadata:
  name: replan
spec:
  replicas: 3
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {app: replan}
  template:
    metadata:
      labels: {app: replan}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: replan}
      containers:
        - name: replan
          image: replan
          ports:
            - {name: http, containerPort: 8080}
          env:
            - name: REPLAN_TOKEN
              valueFrom:
                secretKeyRef: {name: replan, key: REPLAN_TOKEN}
            - {name: REPLAN_NATS, value: "nats://nats-0.nats:4222,nats://nats-1.nats:4222,nats://nats-2.nats:4222"}
            - {name: REPLAN_NATS_USER, value: replan}
            - name: REPLAN_NATS_PASSWORD
              valueFrom:
                secretKeyRef: {name: replan, key: REPLAN_NATS_PASSWORD}
            - {name: REPLAN_REDIS, value: "redis://redis:6379"}
            - name: REPLAN_REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: replan, key: REPLAN_REDIS_PASSWORD}
            # This bounds the search. A limit on CPU would pause events along with it.
            - {name: REPLAN_THREADS, value: "2"}
            - {name: GOMEMLIMIT, value: 1700MiB}
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {memory: 2Gi}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          # Not /readyz: a restart does not help while NATS or Redis is down.
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 2
            timeoutSeconds: 3
          lifecycle:
            # Requests go on arriving until the Service has dropped the pod.
            preStop:
              sleep: {seconds: 5}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
---
apiVersion: v1
kind: Service
metadata:
  name: replan
spec:
  selector: {app: replan}
  ports:
    - {name: http, port: 8080, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: replan
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: replan}
