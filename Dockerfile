FROM python:3.11.13-slim-bookworm AS build
# For dependencies that have no wheel for the machine's architecture.
RUN apt-get update && apt-get install --yes --no-install-recommends build-essential
WORKDIR /source
COPY . .
RUN python -m venv /opt/yardflow && /opt/yardflow/bin/pip install --no-cache-dir .

FROM python:3.11.13-slim-bookworm
RUN useradd --create-home --uid 10001 yardflow
COPY --from=build /opt/yardflow /opt/yardflow
ENV PATH=/opt/yardflow/bin:$PATH PYTHONUNBUFFERED=1
USER 10001
WORKDIR /home/yardflow
EXPOSE 6066
ENTRYPOINT ["yardflow"]
CMD ["--help"]
