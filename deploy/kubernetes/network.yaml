# A model can give away its corpus, so only pods of this namespace may call, and those of a namespace
# that has the label weft-client=true. Give it to those of Prometheus and of an Ingress controller.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: weft
  labels:
    app.kubernetes.io/name: weft
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: weft
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector: {}
        - namespaceSelector:
            matchLabels:
              weft-client: "true"
