apiVersion: v1
kind: Service
metadata:
  name: billboard
spec:
  clusterIP: None
  # Replicas become ready by electing a leader, so they must find each other first.
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: mcfboard
    app.kubernetes.io/component: billboard
  ports:
    - {name: nats, port: 4222}
    - {name: routes, port: 4223}
    - {name: raft, port: 4224}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: billboard
spec:
  serviceName: billboard
  replicas: 3
  podManagementPolicy: Parallel
  # Lets a restarted replica catch up before a rolling update takes the next.
  minReadySeconds: 15
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: mcfboard
      app.kubernetes.io/component: billboard
  template:
    metadata:
      labels: *labels
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      affinity:
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              podAffinityTerm:
                topologyKey: kubernetes.io/hostname
                labelSelector:
                  matchLabels: *labels
      containers:
        - name: billboard
          image: mcfboard
          args: [billboard]
          env:
            - name: MCFBOARD_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: MCFBOARD_PEERS
              value: billboard-0=billboard-0.billboard,billboard-1=billboard-1.billboard,billboard-2=billboard-2.billboard
            - {name: MCFBOARD_LISTEN, value: 0.0.0.0}
            - {name: MCFBOARD_DATA_DIR, value: /data}
            - {name: MCFBOARD_CREDENTIALS, value: /keys/billboard.json}
            - {name: MCFBOARD_HTTP, value: "0.0.0.0:8080"}
            - {name: MCFBOARD_HTTP_TOKEN_FILE, value: /keys/http-token}
          ports:
            - {name: nats, containerPort: 4222}
            - {name: routes, containerPort: 4223}
            - {name: raft, containerPort: 4224}
            - {name: http, containerPort: 8080}
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 3
            timeoutSeconds: 3
          resources:
            requests: {cpu: 500m, memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: keys, mountPath: /keys, readOnly: true}
      volumes:
        - name: keys
          secret:
            secretName: mcfboard-keys
            items:
              - {key: billboard.json, path: billboard.json}
              - {key: http-token, path: http-token}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: billboard
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: mcfboard
      app.kubernetes.io/component: billboard
