"""The menu tree. Submenus appear in the order in which they are listed here."""

FILE = ("File",)
IMPORT = (*FILE, "Import")
EXPORT = (*FILE, "Export")

DATA = ("Data",)
DESCRIBE_DATA = (*DATA, "Describe data")
CHANGE_DATA = (*DATA, "Create or change data")
LABELS = (*DATA, "Names, labels and formats")
COMBINE_DATA = (*DATA, "Reshape and combine")
FRAMES = (*DATA, "Frames")

GRAPHICS = ("Graphics",)

STATISTICS = ("Statistics",)
SUMMARIES = (*STATISTICS, "Summaries and tables")
SURVIVAL = (*STATISTICS, "Survival analysis")
SURVIVAL_SETUP = (*SURVIVAL, "Setup and utilities")
SURVIVAL_SUMMARIES = (*SURVIVAL, "Curves and tests without a model")
REGRESSION_MODELS = (*SURVIVAL, "Regression models")
POSTESTIMATION = (*STATISTICS, "Postestimation")
PREDICTIONS = (*POSTESTIMATION, "Curves and predictions")
DIAGNOSTICS = (*POSTESTIMATION, "Check the model")
REPORTS = (*POSTESTIMATION, "Tables and reports")
TESTS = (*POSTESTIMATION, "Tests and contrasts")
STORED_MODELS = (*POSTESTIMATION, "Stored models")

ALL_MENUS = tuple(path for name, path in dict(vars()).items() if name.isupper())
