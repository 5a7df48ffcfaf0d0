"""AUTOUNITY: compiles several sources as one, where that cannot change what they mean."""
