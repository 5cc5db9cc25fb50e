# One image for all four services. Build it from the repository's root:
#   docker build -f deploy/Dockerfile -t cutwise .
FROM python:3.11.11-slim-bookworm AS build
COPY . /source
# Of the [learn] extra, the predictor needs only these two. torch runs in TorchServe's container.
RUN python -m venv /opt/cutwise \
    && /opt/cutwise/bin/pip install --no-cache-dir --constraint /source/deploy/constraints.txt \
        /source safetensors torch-model-archiver

FROM python:3.11.11-slim-bookworm
COPY --from=build /opt/cutwise /opt/cutwise
# A new named volume takes its owner from this folder.
RUN useradd --uid 10001 --create-home cutwise && install -d -o cutwise -m 700 /var/lib/cutwise
ENV PATH=/opt/cutwise/bin:$PATH
USER 10001
CMD ["cutwise", "--help"]
