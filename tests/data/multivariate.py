"""Writes multivariate.json: what scikit-learn makes of three classes in four dimensions."""

import json
from pathlib import Path

import numpy as np
import sklearn
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import (
    LinearDiscriminantAnalysis,
    QuadraticDiscriminantAnalysis,
)

SIZES = [12, 20, 9]
PRIORS = [0.6, 0.1, 0.3]
SHRINKAGE = 0.2

rng = np.random.default_rng(1)
rows = np.vstack([rng.normal(size=(n, 4)) @ rng.normal(size=(4, 4)) + rng.normal(size=4) for n in SIZES]).round(3)
labels = np.repeat(range(len(SIZES)), SIZES)
probes = rng.normal(size=(6, 4)).round(3)

pca = PCA().fit(rows)
plane = PCA(2).fit(rows)
lda = LinearDiscriminantAnalysis().fit(rows, labels)
classifiers = {
    "lda": lda,
    "lda_priors": LinearDiscriminantAnalysis(priors=PRIORS),
    "qda": QuadraticDiscriminantAnalysis(),
    "qda_priors": QuadraticDiscriminantAnalysis(priors=PRIORS),
    "qda_regularised": QuadraticDiscriminantAnalysis(reg_param=SHRINKAGE),
}
values = {
    "rows": rows,
    "labels": labels,
    "probes": probes,
    "priors": PRIORS,
    "shrinkage": SHRINKAGE,
    "components": pca.components_,
    "variances": pca.explained_variance_,
    "explained": pca.explained_variance_ratio_,
    "projected": plane.transform(probes),
    "reconstructed": plane.inverse_transform(plane.transform(probes)),
    "fisher_directions": [v / np.linalg.norm(v) * np.sign(v[np.abs(v).argmax()]) for v in lda.scalings_.T],
    "fisher_explained": lda.explained_variance_ratio_,
    **{name: model.fit(rows, labels).predict_proba(probes) for name, model in classifiers.items()},
}
lines = [f'"scikit-learn": "{sklearn.__version__}"']
lines += [f'"{name}": {json.dumps(np.asarray(value).tolist())}' for name, value in values.items()]
Path(__file__).with_suffix(".json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
