.PHONY: weights bench-learning

weights: setup ## retrain the shipped weights from generated instances (about 17 minutes on one core)
	rm -rf outputs/weights
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(PY) -m benchmarks.recipes --folder outputs/weights

bench-learning: setup ## train three seeds of each network and measure what learning buys; resumable
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(PY) -m benchmarks.learning
