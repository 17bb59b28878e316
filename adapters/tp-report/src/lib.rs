//! Writes results as text, JSON, JUnit, SARIF and HTML, and charts as SVG.
