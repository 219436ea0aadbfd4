# The tag names no patch release, so `docker build --pull` takes Python's and Debian's latest fixes.
ARG BASE=python:3.13-slim
FROM $BASE

# For an NVIDIA GPU: --build-arg CUDA=cuda12 (or cuda13), and run with --gpus all.
ARG CUDA=""

RUN useradd --create-home --uid 10001 escgoal \
    && install -d -o escgoal /opt/escgoal /var/lib/escgoal /var/cache/escgoal
USER escgoal
WORKDIR /opt/escgoal
ENV PATH=/opt/escgoal/venv/bin:$PATH \
    ESCGOAL_STUDY_DIR=/var/lib/escgoal \
    ESCGOAL_CACHE_DIR=/var/cache/escgoal

COPY --chown=escgoal requirements.txt ./
RUN python -m venv venv \
    && pip install --no-cache-dir -r requirements.txt \
    && if [ -n "$CUDA" ]; then pip install --no-cache-dir -c requirements.txt "jax[$CUDA]"; fi

COPY --chown=escgoal . source
RUN pip install --no-cache-dir --no-deps ./source \
    && rm -r source \
    && escgoal compile --device cpu

# Inside the container only; `docker run -p 127.0.0.1:8000:8000` keeps it off the network.
ENV ESCGOAL_HOST=0.0.0.0 ESCGOAL_PORT=8000
EXPOSE 8000
VOLUME /var/lib/escgoal
HEALTHCHECK --start-period=20s CMD ["python", "-c", "import os, urllib.request as r; r.urlopen('http://127.0.0.1:' + os.environ['ESCGOAL_PORT'] + '/health', timeout=5)"]
CMD ["escgoal", "serve"]
