apiVersion: apps/v1
kind: Deployment
metadata:
  name: weft
  labels:
    app.kubernetes.io/name: weft
spec:
  # The autoscaler sets the number of replicas.
  selector:
    matchLabels:
      app.kubernetes.io/name: weft
  strategy:
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 1
  template:
    metadata:
      labels:
        app.kubernetes.io/name: weft
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      automountServiceAccountToken: false
      # Longer than --drain-delay and --drain-timeout together.
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: weft
      containers:
        - name: weft
          # Push the image to your registry, and name it here.
          image: registry.example.com/weft:1.1.0
          args:
            - --config=/etc/weft/models
            # By default there is a worker for each core of the CPU limit, or else of the node.
            - --threads=$(CORES)
            # The names of the HTTP Service. Add that of an Ingress.
            - --allow-host=weft-http.$(NAMESPACE),weft-http.$(NAMESPACE).svc,weft-http.$(NAMESPACE).svc.cluster.local
            - --log-format=json
            # The scrape that the annotations ask for carries no token.
            - --public-metrics
            # A client looks the Service up again, and finds new replicas, when it reconnects.
            - --max-connection-age=60
            - --drain-delay=10
            - --drain-timeout=25
          env:
            - name: NAMESPACE
              valueFrom:
                fieldRef:
                  fieldPath: metadata.namespace
            - name: CORES
              valueFrom:
                resourceFieldRef:
                  resource: requests.cpu
          ports:
            - name: grpc
              containerPort: 50051
            - name: http
              containerPort: 8080
          # The ports open once the models are loaded.
          startupProbe:
            grpc:
              port: 50051
            periodSeconds: 2
            failureThreshold: 150
          readinessProbe:
            grpc:
              port: 50051
              service: weft.v1.WeftService
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            grpc:
              port: 50051
            periodSeconds: 15
            timeoutSeconds: 5
            failureThreshold: 4
          # Allow for the models' size on disk, twice that during a reload, and 1 GiB for calls.
          resources:
            requests:
              cpu: "2"
              memory: 2Gi
            limits:
              memory: 3Gi
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: models
              mountPath: /models
              readOnly: true
            - name: config
              mountPath: /etc/weft
              readOnly: true
      volumes:
        - name: models
          persistentVolumeClaim:
            claimName: weft-models
            readOnly: true
        - name: config
          configMap:
            name: weft
