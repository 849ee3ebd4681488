# One static binary and nothing else. deploy/image.sh builds it, and then this
# image from a context that holds the binary and an empty folder, data.
FROM scratch
COPY mcfboard /usr/local/bin/mcfboard
# A new volume takes the owner of the folder that it covers.
COPY --chown=65532:65532 data /data
USER 65532:65532
WORKDIR /data
# NATS clients, NATS routes, Raft, and the dashboard.
EXPOSE 4222 4223 4224 8080
ENTRYPOINT ["/usr/local/bin/mcfboard"]
CMD ["--help"]
