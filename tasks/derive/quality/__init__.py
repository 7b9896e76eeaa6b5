"""How complete the data is, and where it contradicts itself."""
