"""All methods on one page, or one fixed method for operators."""
