"""Will the riders catch their trains?"""
