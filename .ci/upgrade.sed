# The upgrade steps of CHANGELOG.md, for `sed -E`. The released manual's programs get these changes and no others.
s/\.(eigenvalues|embedding|degrees)\(\)/&?/g
s/\.try_(eigenvalues|embedding|degrees)\(\)/.\1()/g
