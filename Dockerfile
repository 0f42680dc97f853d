FROM node:20-bookworm-slim AS build
WORKDIR /src
COPY . .
RUN npm ci && npm pack --pack-destination /tmp
WORKDIR /opt/trailgate
RUN npm install --prefix . --omit=dev --no-audit --no-fund /tmp/trailgate-*.tgz

FROM node:20-bookworm-slim
WORKDIR /opt/trailgate
COPY --from=build /opt/trailgate/node_modules node_modules
COPY deploy deploy
# A new volume takes its owner from the folder that it covers.
RUN install -d -o node -g node /var/lib/trailgate /run/trailgate /run/postgres-setup
ENV PATH=/opt/trailgate/node_modules/.bin:$PATH \
    TRAILGATE_HOME=/var/lib/trailgate
USER node
EXPOSE 7809
CMD ["trailgate", "demo"]
