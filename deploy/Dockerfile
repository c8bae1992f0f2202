# UNTESTED: this file has never been built. From the root of a clone:
#   docker build -f deploy/Dockerfile -t roomcast .
FROM node:22-bookworm-slim AS build
WORKDIR /source
COPY . .
RUN mkdir /opt/roomcast \
  && npm pack --pack-destination /tmp \
  && npm install --prefix /opt/roomcast /tmp/roomcast-*.tgz

FROM node:22-bookworm-slim
COPY --from=build /opt/roomcast /opt/roomcast
ENV NODE_ENV=production \
  PATH=/opt/roomcast/node_modules/.bin:$PATH \
  ROOMCAST_HOST=0.0.0.0 \
  ROOMCAST_DATA_DIR=/data
RUN install -d -o node -g node -m 700 /data
USER node
WORKDIR /data
VOLUME /data
EXPOSE 8002
HEALTHCHECK --interval=10s --start-period=30s CMD ["node", "-e", \
  "fetch(`http://127.0.0.1:${process.env.ROOMCAST_PORT || 8002}/readyz`).then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["roomcast"]
CMD ["serve"]
