# Replicas on a PostgreSQL database of yours. Push the image that the Dockerfile builds, and name it
# in both places below. Give the two roles their schema and grants, as docs/storage.md shows, and make
# the secret once. It may also hold READ_KEYS, for Prometheus:
#   kubectl create secret generic whento --from-literal=API_KEYS=desk:... \
#     --from-literal='DATABASE_URL=postgres://whento_app:...@HOST/whento?sslmode=verify-full' \
#     --from-literal='OWNER_DATABASE_URL=postgres://whento_owner:...@HOST/whento?sslmode=verify-full'
# Then, for each release, migrate first. If CHANGELOG.md says that the release changes the schema,
# stop the old replicas before that, with: kubectl delete deployment whento
#   kubectl apply -f deploy/kubernetes.yml -l app=whento-migrate
#   kubectl wait --for=condition=complete --timeout=1h job/whento-migrate-2-0-0
#   kubectl apply -f deploy/kubernetes.yml
apiVersion: batch/v1
kind: Job
metadata:
  # A job cannot be changed, so each release has its own.
  name: whento-migrate-2-0-0
  labels: { app: whento-migrate }
spec:
  backoffLimit: 3
  ttlSecondsAfterFinished: 86400
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      containers:
        - name: migrate
          image: whento:2.0.0
          args: [migrate]
          env:
            - name: DATABASE_URL
              valueFrom: { secretKeyRef: { name: whento, key: OWNER_DATABASE_URL } }
          resources:
            requests: { cpu: 100m, memory: 128Mi }
            limits: { memory: 256Mi }
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: whento
spec:
  replicas: 2
  selector:
    matchLabels: { app: whento }
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  template:
    metadata:
      labels: { app: whento }
    spec:
      # The drain, and then up to 30 s for the work in flight.
      terminationGracePeriodSeconds: 45
      automountServiceAccountToken: false
      containers:
        - name: whento
          image: whento:2.0.0
          ports:
            - { name: http, containerPort: 3000 }
          env:
            - name: DATABASE_URL
              valueFrom: { secretKeyRef: { name: whento, key: DATABASE_URL } }
            - name: API_KEYS
              valueFrom: { secretKeyRef: { name: whento, key: API_KEYS } }
            - name: READ_KEYS
              valueFrom: { secretKeyRef: { name: whento, key: READ_KEYS, optional: true } }
            # Time for every node and proxy to learn that the pod is leaving.
            - { name: DRAIN_SECONDS, value: '10' }
            # The default counts the node's cores, and not the pod's share of them.
            - { name: SOLVER_THREADS, value: '1' }
          startupProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 2
            timeoutSeconds: 15
            failureThreshold: 60
          # All replicas share the database, so /readyz would take them all out when it is lost,
          # and with them the decisions that need none. A pod that is leaving is taken out anyway.
          readinessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: { cpu: '1', memory: 512Mi }
            limits: { memory: 2Gi }
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
---
apiVersion: v1
kind: Service
metadata:
  name: whento
spec:
  selector: { app: whento }
  ports:
    - { name: http, port: 80, targetPort: http }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: whento
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: whento }
