# Three billboards and any number of agents. deploy/compose.sh builds the image,
# makes the keys and starts them.

x-process: &process
  image: ${MCFBOARD_IMAGE:-mcfboard:local}
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-billboard: &billboard
  <<: *process
  command: billboard
  secrets: [billboard]
  environment:
    MCFBOARD_PEERS: b1=b1,b2=b2,b3=b3
    MCFBOARD_LISTEN: 0.0.0.0
    MCFBOARD_DATA_DIR: /data
    MCFBOARD_CREDENTIALS: /run/secrets/billboard
  healthcheck:
    test: [CMD, mcfboard, status, --cluster, 127.0.0.1]
    interval: 15s

services:
  b1:
    <<: *billboard
    hostname: b1
    volumes: ["b1:/data"]
    ports: ["127.0.0.1:${MCFBOARD_B1_PORT-4222}:4222"]
  b2:
    <<: *billboard
    hostname: b2
    volumes: ["b2:/data"]
    ports: ["127.0.0.1:${MCFBOARD_B2_PORT-4232}:4222"]
  b3:
    <<: *billboard
    hostname: b3
    volumes: ["b3:/data"]
    ports: ["127.0.0.1:${MCFBOARD_B3_PORT-4242}:4222"]
  agent:
    <<: *process
    command: agent
    secrets: [agent]
    # A replica has 1024, and must not miss its heartbeats however many agents there are.
    cpu_shares: 128
    environment:
      MCFBOARD_CLUSTER: b1,b2,b3
      MCFBOARD_CREDENTIALS: /run/secrets/agent
    deploy:
      replicas: 2

volumes:
  b1:
  b2:
  b3:

secrets:
  billboard:
    file: ${MCFBOARD_KEYS:-./keys}/billboard.json
  agent:
    file: ${MCFBOARD_KEYS:-./keys}/agent.json
