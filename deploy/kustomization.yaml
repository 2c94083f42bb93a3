apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - kubernetes/nats.yaml
  - kubernetes/redis.yaml
  - kubernetes/replan.yaml
configMapGenerator:
  - name: nats
    files: [nats.conf]
secretGenerator:
  - name: replan
    envs: [.env]
images:
  # Where you have pushed the image.
  - name: replan
    newName: replan
    newTag: latest
