import os

# Without it scikit-learn skips one of its checks. SciPy reads it on import.
os.environ["SCIPY_ARRAY_API"] = "1"
