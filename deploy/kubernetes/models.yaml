# The server watches this list. To roll a model out, copy it to a new folder and change the path.
apiVersion: v1
kind: ConfigMap
metadata:
  name: weft
  labels:
    app.kubernetes.io/name: weft
data:
  models: |
    default = /models/default
---
# Every replica mounts it, so it needs a storage class that several nodes can share.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: weft-models
  labels:
    app.kubernetes.io/name: weft
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests:
      storage: 10Gi
