# Agents hold nothing that is not on the billboard and open no port, so they need
# no volume, probe or disruption budget. Scale them at any time.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: agent
spec:
  replicas: 2
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: mcfboard
      app.kubernetes.io/component: agent
  template:
    metadata:
      labels: *labels
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: agent
          image: mcfboard
          args: [agent]
          env:
            - name: MCFBOARD_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: MCFBOARD_CLUSTER
              value: billboard-0.billboard,billboard-1.billboard,billboard-2.billboard
            - {name: MCFBOARD_CREDENTIALS, value: /keys/agent.json}
          resources:
            requests: {cpu: "1", memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: keys, mountPath: /keys, readOnly: true}
      volumes:
        - name: keys
          secret:
            secretName: mcfboard-keys
            items:
              - {key: agent.json, path: agent.json}
