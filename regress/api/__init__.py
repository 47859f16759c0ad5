"""The objects that `import regress` offers."""
