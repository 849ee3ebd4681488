# The Secret mcfboard-keys must exist first; docs/deployment.md shows how to make it.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - billboard.yaml
  - agent.yaml
images:
  # Point this at the registry to which you pushed the image of deploy/image.sh.
  - name: mcfboard
    newName: mcfboard
    newTag: local
