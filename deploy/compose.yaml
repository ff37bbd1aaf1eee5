# WEFT_MODEL=/path/to/model docker compose -f deploy/compose.yaml up
name: weft

services:
  weft:
    image: weft
    build:
      context: ..
      target: runtime
    command:
      - --model=default=/models/default
      # Its name on the project's network, and the host's. Add that of a proxy.
      - --allow-host=weft.weft_default,host.docker.internal
      - --drain-timeout=25
    # Before opening these to a network, add --token-file and TLS.
    ports:
      - "127.0.0.1:50051:50051"
      - "127.0.0.1:8080:8080"
    volumes:
      - type: bind
        source: ${WEFT_MODEL:?set WEFT_MODEL to the absolute path of a model folder}
        target: /models/default
        read_only: true
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    stop_grace_period: 30s
