"""Report templates, example designs and starter studies; installs as sap.templates."""
