# Headless: the name gives every ready replica's address, and gRPC clients spread their calls over
# them. Behind one virtual address, a client's one connection would stay with one replica.
apiVersion: v1
kind: Service
metadata:
  name: weft
  labels:
    app.kubernetes.io/name: weft
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: weft
  ports:
    - name: grpc
      port: 50051
      targetPort: grpc
      appProtocol: grpc
---
# JSON calls and the page.
apiVersion: v1
kind: Service
metadata:
  name: weft-http
  labels:
    app.kubernetes.io/name: weft
spec:
  selector:
    app.kubernetes.io/name: weft
  ports:
    - name: http
      port: 8080
      targetPort: http
