FROM python:3.12-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/sawplan && /opt/sawplan/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.12-slim
RUN useradd --system --uid 10001 --create-home --home-dir /var/lib/sawplan sawplan
COPY --from=build /opt/sawplan /opt/sawplan
# The kernels are compiled at the first start, for the processor that they then run on.
ENV PATH=/opt/sawplan/bin:$PATH NUMBA_CACHE_DIR=/var/lib/sawplan/kernels
USER 10001
WORKDIR /var/lib/sawplan
RUN mkdir kernels
EXPOSE 8080
ENTRYPOINT ["sawplan"]
CMD ["up", "--host", "0.0.0.0"]
