"""What every other part needs: sources, problems, errors, options, limits and files."""
